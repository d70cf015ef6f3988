import type { HandlerProps } from 'tagliatelle';

export const GET = ({ notes, params }: HandlerProps<{ id: string }>) => notes.find(params.id);
