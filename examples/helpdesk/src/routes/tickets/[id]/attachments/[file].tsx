import { Body, Headers, Response } from 'tagliatelle';
import { z } from 'zod';
import type { Props } from './+types/[file].js';

export const GET_SCHEMA = {
  summary: 'Download an attachment',
  params: z.object({ id: z.int(), file: z.int() }),
};
export function GET({ tickets, user, params }: Props<'GET'>) {
  const { name, content } = tickets.attachment(tickets.find(user, params.id), params.file);
  return (
    <Response>
      <Headers headers={{ 'x-content-type-options': 'nosniff' }} />
      <Body data={content} download={name} />
    </Response>
  );
}
