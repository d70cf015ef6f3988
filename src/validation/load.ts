/* eslint-disable @typescript-eslint/no-require-imports -- an app with no schema loads none of this */
import type * as Compile from './compile';
import type * as Responses from './output/compile-responses';
import type * as Settings from './settings';

export const loadCompile = (): typeof Compile => require('./compile') as typeof Compile;

export const loadResponses = (): typeof Responses =>
  require('./output/compile-responses') as typeof Responses;

export const loadSettings = (): typeof Settings => require('./settings') as typeof Settings;
