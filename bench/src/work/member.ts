import { z } from 'zod';

export const Member = z.object({ id: z.int(), name: z.string(), roles: z.array(z.string()) });

export const findMember = () => ({ id: 7, name: 'Ada', roles: ['cook'], passwordHash: 'secret' });
