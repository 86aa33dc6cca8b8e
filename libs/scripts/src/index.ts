export {
  identifiersIn,
  isJavaScript,
  javaClassIn,
  type Script,
  scriptKey,
  toScript,
  variablesFor,
} from './script';
export { syntaxWarningFor } from './syntax';
