export { SendFile } from './send-file';
export { Static } from './static';
export type { SendFileProps, StaticProps } from './props';
