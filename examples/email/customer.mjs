// Acts as the customer: an SMTP server that prints each mail and sends a reply to Millrace.
import { setTimeout } from 'node:timers/promises';
import { Client } from 'millrace/client';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';

const millrace = new Client();

async function answer({ from, to, subject, text, messageId }) {
  console.log(`To ${to[0].address}: ${subject}\n${text}`);
  // Millrace does not buffer mail, and the instance needs a moment to begin waiting.
  await setTimeout(2000);
  const headers = [
    `From: ${to[0].address}`,
    `To: ${from.address}`,
    `Subject: Re: ${subject}`,
    `In-Reply-To: ${messageId}`,
  ];
  await millrace.receiveEmail(`${headers.join('\r\n')}\r\n\r\nYes, please.\r\n`);
}

const smtp = new SMTPServer({
  disabledCommands: ['AUTH', 'STARTTLS'],
  disableReverseLookup: true,
  async onData(stream, _session, accept) {
    const mail = await PostalMime.parse(Buffer.concat(await stream.toArray()));
    accept();
    await answer(mail);
  },
});

smtp.listen(Number(process.env.PORT ?? 2525), '127.0.0.1', () => {
  console.log(`The customer's mail server is at smtp://127.0.0.1:${smtp.server.address().port}`);
});
