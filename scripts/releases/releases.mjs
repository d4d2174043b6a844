/**
 * Each release by its commit, with the tests of its conformance suite that today's packages may fail.
 * A test is excused only if it pinned a wrong result. List it under `everywhere` or under a dialect's name,
 * by its full title, and say what was wrong.
 */
export const RELEASES = {
  '45389af': { everywhere: {} },
};
