/** Settings with which jest runs TypeScript through ts-jest and loads every integration. */
declare const preset: {
  testEnvironment: string;
  transform: Record<string, string>;
  transformIgnorePatterns: string[];
  moduleNameMapper: Record<string, string[]>;
};

export = preset;
