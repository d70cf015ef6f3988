export { WS, type SocketHandler, type SocketProps, type WSProps } from './ws';
