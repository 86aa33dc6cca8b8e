export { GatewaySettings } from './gateway-settings';
export { startGateway } from './start-gateway';
export { isLoopback } from './http/loopback';
