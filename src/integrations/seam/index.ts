// All that an integration may use beyond the public API. The rest of the source can change freely.

// Making a tag, and checking its props
export { defineIntegration } from '../../components/plugin';
export { isToken, tokenName } from '../../container/token';
export { describeValue } from '../../errors/describe-value';
export type { Fault } from '../../errors/fault';
export { displayFile, displayPlace } from '../../errors/place';
export { responseTag } from '../../pipeline/outcome/response-tag';
export * as is from '../../plan/tags/prop-rules';
export { checkProps, invalidProp } from '../../plan/tags/prop-rules';
export { toProviderSpec } from '../../plan/tags/provider-definition';
export { aStore, storageOf } from '../../plan/tags/store-prop';
export { treeTag, type RawProps, type Tag, type WithChildren } from '../../plan/tags/tree-tag';
export { loadPeer, missingPeers } from './peers';

// Hosting a Fastify plugin
export { replaceMethod } from '../../http/plugins/fastify-internals';
export { captureReplyMethods } from './reply-methods';

// Reading the plan
export { candidatesFor, findFolder, isInside } from '../../plan/folders/locate';
export { ancestorsOf, guardsOf, isKind, isWithin, uploadsOf } from '../../plan/nodes';
export type { Integration, IntegrationContext, Plan, PlanNode, PluginNode } from '../../plan/plan';
export {
  joinUrl,
  lacksParameter,
  routerPattern,
  shapesOf,
  urlMistake,
  type RouterPattern,
} from '../../plan/url';
export { claimPaths, writtenUrl } from './endpoints';

// A request on its way
export { exchangeIn, type Exchange } from '../../http/exchange';
export { toPublicError } from '../../http/failure/public-error';
export { asError } from '../../http/failure/thrown';
export { stateOf } from '../../http/plugins/position';
export { propsFor } from '../../http/plugins/run-plugin';
export { unreadUpload } from '../../http/request/body/unread-upload';
export { renameParams } from '../../http/request/entry';
export { replyOf } from '../../http/response/answer';
export { whenEnded } from '../../http/response/response-end';
export { DelegatedBody } from '../../http/response/send';
export { siteIn } from '../../http/routing/sites';
export { Activity } from '../../pipeline/activity';
export { isPlainObject } from '../../pipeline/props';
export { acceptSockets, closeForError, listenForUpgrades } from './sockets/accept-sockets';

// Taking part in a run
export type { Probe } from '../../pipeline/probe';
export type { Run, Sink, Step } from '../../pipeline/run';
export { stepTag, type StepPlace } from '../../pipeline/step-tag';
export { walk, walkAfter } from '../../pipeline/walk';
export type { TaskRun } from '../../tasks/task-run';

// Running tasks. A provider that injects WORKFORCE gets the app's `Workforce`.
export { HOST as WORKFORCE } from '../../container/provider-spec';
export { queueOf } from '../../plan/nodes';
export type { QueueNode, QueueSettings, TaskNode } from '../../plan/plan';
export type { Worker, Workforce } from '../../tasks/workforce';

// Reading schemas
export { decorationsOf } from '../../validation/dto/class-validator-internals';
export type { Decoration, DtoClass, DtoModel, Field, FieldType } from '../../validation/dto/model';
export { createModelReader } from '../../validation/dto/read-model';
export { isRecord } from '../../validation/outcome';
export {
  createResponseModelReader,
  keepsType,
  type ResponseField,
} from '../../validation/output/response-model';
export { isCodeSchema, isFluentSchema } from '../../validation/schema-mistakes';
export { inputTypesOf } from '../../validation/standard-input-types';
export { isStandardSchema } from '../../validation/is-standard-schema';
export { isZod4, isZodDate } from '../../validation/zod-internals';
