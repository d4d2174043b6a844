// `@rowan-orm/core` in the ES build, which is for bundlers.
import validator from 'validator';
import { makeWhole } from './whole';

/** The build writes it in. */
declare const PACKAGE_VERSION: string;

makeWhole(PACKAGE_VERSION, { whole: () => validator });

export * from './index';
export { default } from './index';
