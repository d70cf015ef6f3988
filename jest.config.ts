import type { Config } from 'jest';

const config: Config = {
  testEnvironment: 'node',
  roots: ['<rootDir>/src', '<rootDir>/test', '<rootDir>/examples'],
  testMatch: ['**/*.test.ts', '**/*.test.tsx'],
  testTimeout: 30_000,
  transform: { '\\.tsx?$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.json' }] },
  moduleNameMapper: {
    '^tagliatelle$': '<rootDir>/src/index.ts',
    '^tagliatelle/(jsx-runtime|jsx-dev-runtime)$': '<rootDir>/src/jsx/$1.ts',
    '^tagliatelle/testing$': '<rootDir>/src/testing/index.ts',
    '^tagliatelle/(.+)$': '<rootDir>/src/plugins/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'],
  },
};

export default config;
