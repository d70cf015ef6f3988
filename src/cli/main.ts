#!/usr/bin/env node
import { createProgram } from './program';
import { exitWith, printFailure } from './terminal';

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    printFailure(error);
    return exitWith(1);
  });
