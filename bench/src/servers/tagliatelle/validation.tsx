import { render, Post, Server, type HandlerProps } from 'tagliatelle';
import { DraftDto } from '../../work/draft-dto.js';
import { acceptDraft, draftSchema, type Draft } from '../../work/draft.js';

const create = ({ body }: HandlerProps<unknown, Draft>) => acceptDraft(body);

const variant = process.argv[2];

void render(
  <Server>
    <Post
      path="/posts"
      schema={{ body: variant === 'dto' ? DraftDto : draftSchema }}
      handler={create}
    />
  </Server>,
);
