import 'reflect-metadata';
import { finishLoading } from './plan/tags/second-copy';
import './app/fast-ticks';

export { createApp } from './app/create-app';
export { render } from './app/render';

export { start, type RunningApp } from './app/start';

export { Fragment, type TagliatelleElement, type TagliatelleNode } from './jsx/element';
// The compiler imports `createElement` for a tag that has a spread followed by `key`.
export { h, h as createElement } from './jsx/h';

export { Cors } from './components/cors';
export { Events } from './components/events';
export { Health } from './components/health';
export { Env } from './components/env';
export { Interceptor, Middleware } from './components/layers';
export { Logger } from './components/logger';
export { createPlugin, type PluginHandler } from './components/plugin';
export { DB, Provider, Providers } from './components/providers';
export { RateLimiter } from './components/rate-limiter';
export { currentProps, RequestContext } from './components/request-context';
export {
  Augment,
  Body,
  Err,
  Halt,
  Headers,
  Redirect,
  Response,
  Status,
} from './components/responses';
export { Delete, Get, Group, Patch, Post, Put, Routes } from './components/routes';
export { Server } from './components/server';
export { Task, type TaskProps } from './components/task';

export { Inject, Injectable, Optional } from './container/decorators';
export { lazy } from './container/lazy';
export { createToken, type Provided, type Token, type TypedSymbol } from './container/token';

export { HttpError, type InterceptedResponse } from './errors/http-error';
export { TagliatelleError } from './errors/tagliatelle-error';

export type { ServerEvent } from './http/events/frame';
export type {
  ExactPropsOf,
  Handler,
  HandlerProps,
  MiddlewareFunction,
  Next,
  PropsOf,
} from './http/handler-props';
export { injected } from './plan/tags/injected';
export type { PublicError } from './plan/public-error';
export type { RouteConfig } from './plan/plan';
export type { RouteSchema } from './validation/route-schema';

finishLoading();
