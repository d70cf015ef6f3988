import type { Config } from 'jest';

const config: Config = {
  preset: './jest-preset/index.js',
  roots: ['<rootDir>/src', '<rootDir>/test', '<rootDir>/examples'],
  testMatch: ['**/*.test.ts', '**/*.test.tsx'],
  moduleNameMapper: {
    '^tagliatelle$': '<rootDir>/src/index.ts',
    '^tagliatelle/(jsx-runtime|jsx-dev-runtime)$': '<rootDir>/src/jsx/$1.ts',
    '^tagliatelle/testing$': '<rootDir>/src/testing/index.ts',
    '^tagliatelle/(.+)$': '<rootDir>/src/integrations/$1/index.ts',
  },
};

export default config;
