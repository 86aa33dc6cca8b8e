export const HTTP_TOPIC = 'millrace:http';

/** The task headers by which a compiled model tells the HTTP worker how to read a Camunda task. */
export const connectorHeaders = {
  /** `camunda7` or `camunda8`. Without it, the task is in Millrace's own form. */
  form: 'millrace:connector',
  /** For Camunda 8: the variables that the task maps. No others are sent. */
  inputs: 'millrace:inputs',
  /** For Camunda 8: the secrets that the model's text names. No others are filled in. */
  secrets: 'millrace:secrets',
} as const;

/** `{{secrets.NAME}}`, or `secrets.NAME` without braces. One of the two groups has the name. */
export const CAMUNDA_SECRET = /\{\{\s*secrets\.([\w-]+)\s*\}\}|(?<![\w./-])secrets\.([\w-]+)/g;
