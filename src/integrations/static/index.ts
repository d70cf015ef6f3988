export { SendFile } from './send-file';
export { Static } from './static';
