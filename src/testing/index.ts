export { createTestApp, type TestAppBuilder } from './builder';
export type { TestApp } from './test-app';
