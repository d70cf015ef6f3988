import { Headers, Response } from 'tagliatelle';
import { SendFile } from 'tagliatelle/static';

export const GET_SCHEMA = { hide: true };

export const GET = () => (
  <Response>
    <Headers
      headers={{ 'content-security-policy': "default-src 'self'; frame-ancestors 'none'" }}
    />
    <SendFile path="index.html" />
  </Response>
);
