import { RateLimiter, type TagliatelleNode } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';

interface OrderLimitProps {
  redisUrl: string | undefined;
  children: TagliatelleNode;
}

/** Thirty orders a minute for each client. With Redis, all processes share the count. */
export function OrderLimit({ redisUrl, children }: OrderLimitProps) {
  if (!redisUrl) return <RateLimiter max={30}>{children}</RateLimiter>;
  return (
    <Redis url={redisUrl}>
      <RateLimiter max={30} store="redis">
        {children}
      </RateLimiter>
    </Redis>
  );
}
