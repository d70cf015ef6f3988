export { WS, type SocketHandler, type SocketProps } from './ws';
