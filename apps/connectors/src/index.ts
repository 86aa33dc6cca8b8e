export { isConfigured, SettingError } from './settings';
export { type Connectors, type ConnectorsOptions, startConnectors } from './start';
