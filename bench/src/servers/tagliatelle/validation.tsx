import { createApp, Post, Server, type HandlerProps } from 'tagliatelle';
import { DraftDto } from '../../work/draft-dto.js';
import { acceptDraft, draftSchema, type Draft } from '../../work/draft.js';

const create = ({ body }: HandlerProps<unknown, Draft>) => acceptDraft(body);

export const build = (variant?: string) =>
  createApp(
    <Server>
      <Post
        path="/posts"
        schema={{ body: variant === 'dto' ? DraftDto : draftSchema }}
        handler={create}
      />
    </Server>,
  );
