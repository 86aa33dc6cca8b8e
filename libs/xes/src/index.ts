export { type FormatTime, timeFormatter } from './time';
export {
  type Transition,
  XES_FOOTER,
  type XesAttributes,
  type XesEvent,
  xesEvents,
  xesHeader,
  type XesLog,
  type XesTrace,
  xesTrace,
  XES_TRACE_END,
  xesTraceStart,
} from './writer';
