/** For a test that only `npm run test:all` runs. A whole file of them is listed in jest.config.mjs. */
export const slowTest = process.env.CROSSWIND_TEST_SLOW ? test : test.skip;
