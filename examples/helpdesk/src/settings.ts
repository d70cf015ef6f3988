import path from 'node:path';
import { z } from 'zod';

// A tenant's name becomes a file's name and a cookie's path.
const TenantName = z.string().regex(/^[a-z][a-z0-9-]{0,39}$/);

export const Settings = z
  .object({
    SECRET: z.string().min(32),
    TENANTS: z
      .string()
      .transform((list) => list.split(',').map((name) => name.trim()))
      .pipe(z.array(TenantName)),
    DATA_DIR: z
      .string()
      .min(1)
      .default(path.join(__dirname, '..', 'data')),
    REDIS_URL: z.url().optional(),
    WORK: z.boolean().default(true),
    TRACES: z.boolean().default(false),
    NODE_ENV: z.string().optional(),
  })
  .refine((env) => env.WORK || env.REDIS_URL, {
    path: ['WORK'],
    message: 'Without REDIS_URL no other process can run the jobs',
  });

export type Settings = z.infer<typeof Settings>;
