/** @jest-config-loader-options {"transpileOnly": true} */
import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const config: Config = {
  preset: './jest-preset/index.js',
  roots: ['<rootDir>/src', '<rootDir>/test', '<rootDir>/examples'],
  testMatch: ['**/*.test.ts', '**/*.test.tsx'],
  // Many tests wait for another process, so a second worker pays even on two cores.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  // A worker's heap grows with each file that it has run.
  workerIdleMemoryLimit: '1GB',
  moduleNameMapper: {
    '^tagliatelle$': '<rootDir>/src/index.ts',
    '^tagliatelle/(jsx-runtime|jsx-dev-runtime)$': '<rootDir>/src/jsx/$1.ts',
    '^tagliatelle/testing$': '<rootDir>/src/testing/index.ts',
    '^tagliatelle/(.+)$': '<rootDir>/src/integrations/$1/index.ts',
  },
};

export default config;
