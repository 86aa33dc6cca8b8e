import { subjects } from '@millrace/contracts';
import { normaliseText } from '@millrace/xml';
import type { Handlers } from '../operation';
import { unwrap } from '../refusals';
import { decodeFiles } from '../resources';

const OTHER_ENCODING = /^(<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i;

export const deploymentHandlers = {
  deploy: ({ caller, body, query: { dialect }, files }, { services }) => {
    const resources = files
      ? unwrap(decodeFiles(files))
      : body.resources.map(({ name, content }) => ({ name, text: normaliseText(content) }));
    // The same files in another dialect are another request.
    const once =
      caller.once && dialect
        ? { id: caller.once.id, fingerprint: `${caller.once.fingerprint} ${dialect}` }
        : caller.once;
    return services.call(subjects.deploy, { caller: { ...caller, once }, resources, dialect });
  },

  listProcesses: ({ orgId, query }, { services }) =>
    services.call(subjects.listProcesses, { orgId, filter: query }),

  getProcess: ({ orgId, id }, { services }) => services.call(subjects.getProcess, { orgId, id }),

  getProcessXml: async ({ orgId, id }, { services }) => {
    const text = await services.call(subjects.getProcessXml, { orgId, id });
    // The text is sent as UTF-8, whatever encoding the deployed file had.
    return text.replace(OTHER_ENCODING, '$1UTF-8');
  },

  getStatistics: ({ orgId, id }, { services }) =>
    services.call(subjects.getStatistics, { orgId, id }),
} satisfies Partial<Handlers>;
