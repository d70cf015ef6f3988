// The settings with which jest runs TypeScript through ts-jest and loads every integration.
export declare const testEnvironment: string;
export declare const testTimeout: number;
export declare const transform: Record<string, string | [string, Record<string, unknown>]>;
export declare const transformIgnorePatterns: string[];
export declare const moduleNameMapper: Record<string, string[]>;
