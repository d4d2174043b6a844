import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve, sep } from 'node:path';
import type { Options } from '@rowan-orm/core';
import type { Need } from './needs';
import type { TestContext } from './test-context';

/** What a chapter, a section or a test asks for. A test also has those of everything around it. */
export interface Settings {
  readonly needs?: readonly Need[];
  /** For the test's Sequelize instance. */
  readonly options?: Options;
  /** In milliseconds. */
  readonly timeout?: number;
}

/** The context, with whatever the setups returned. */
export type Step = (context: TestContext & Record<string, unknown>) => unknown;

export interface Section {
  readonly title: string;
  readonly settings: Settings;
  readonly setups: Step[];
  readonly parent: Section | undefined;
}

export interface Case {
  readonly title: string;
  readonly settings: Settings;
  readonly body: Step;
  /** From the chapter inward. */
  readonly sections: readonly Section[];
}

export const SUITE_FOLDER = join(__dirname, '..', 'suite');

let current: Section | undefined;
let collected: Case[] = [];
const casesByFile = new Map<string, readonly Case[]>();

type Arguments<Body> = [body: Body] | [settings: Settings, body: Body];

function split<Body>(args: Arguments<Body>): [Settings, Body] {
  return args.length === 1 ? [{}, args[0]] : args;
}

function enclosing(caller: string): Section {
  if (!current) throw new Error(`${caller}() must be called inside chapter().`);
  return current;
}

function lineage(section: Section | undefined): Section[] {
  return section ? [...lineage(section.parent), section] : [];
}

/** A group of tests: a `chapter` at the top of a file, a `section` inside one. */
export function chapter(title: string, ...args: Arguments<() => void>): void {
  const [settings, declare] = split(args);
  const parent = current;
  current = { title, settings, setups: [], parent };
  try {
    declare();
  } finally {
    current = parent;
  }
}

export const section = chapter;

/** Runs before each test of its group. The properties of what it returns join the test's context. */
export function setup(step: Step): void {
  enclosing('setup').setups.push(step);
}

/** Declares a test. Its settings may come between the title and the body. */
export function test(title: string, ...args: Arguments<Step>): void {
  const [settings, body] = split(args);
  collected.push({ title, settings, body, sections: lineage(enclosing('test')) });
}

export function fullTitle({ sections, title }: Case): string {
  return [...sections.map((each) => each.title), title].join(' > ');
}

/** The chapter files whose path contains one of `filters`. Folders named `support` hold none. */
export function chapterFiles(folder: string, filters: readonly string[]): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((file) => file.split(sep).join('/'))
    .filter((file) => /\.c?js$/.test(file) && !file.split('/').includes('support'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
    .sort()
    .map((file) => resolve(folder, file));
}

/** A file that does not load is one failing test, so that the other chapters still run. */
export function loadChapter(file: string): readonly Case[] {
  const known = casesByFile.get(file);
  if (known) return known;
  collected = [];
  try {
    createRequire(__filename)(file);
  } catch (error) {
    chapter(relative(SUITE_FOLDER, file), () => test('loads', () => Promise.reject(error)));
  }
  casesByFile.set(file, collected);
  return collected;
}
