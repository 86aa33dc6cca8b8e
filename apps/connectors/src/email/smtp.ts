import { createTransport, type Transporter } from 'nodemailer';
import { type Env, SettingError } from '../settings';

export interface Smtp {
  transport: Transporter;
  from: string;
  domain: string;
}

const TIMEOUT_MS = 30_000;

export function readSmtp(env: Env): Smtp | undefined {
  const { MILLRACE_SMTP_URL: url, MILLRACE_EMAIL_FROM: from = '' } = env;
  if (!url) return undefined;
  if (!/^smtps?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    throw new SettingError('MILLRACE_SMTP_URL must look like smtps://USER:PASSWORD@HOST:465.');
  }
  const domain = /@([^\s@<>]+)>?\s*$/.exec(from)?.[1];
  if (domain === undefined) {
    throw new SettingError('Set MILLRACE_EMAIL_FROM to the sender, such as shop@example.com.');
  }
  const transport = createTransport({
    url,
    connectionTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  return { transport, from, domain };
}
