import { type api, subjects } from '@millrace/contracts';
import { normaliseText } from '@millrace/xml';
import { Controller, Header } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { unwrap } from '../http/problems';
import { decodeFiles } from '../http/resources';
import { Services } from '../services';

@Controller()
export class DeploymentsController {
  constructor(private readonly services: Services) {}

  @Serves('deploy')
  deploy(@Input() { caller, body, files }: Call<'deploy'>): Promise<api.Deployment> {
    const resources = files
      ? unwrap(decodeFiles(files))
      : body.resources.map(({ name, content }) => ({ name, text: normaliseText(content) }));
    return this.services.ask(subjects.deploy, { caller, resources });
  }

  @Serves('listProcesses')
  list(@Input() { orgId, query }: Call<'listProcesses'>): Promise<api.List<api.ProcessDefinition>> {
    return this.services.ask(subjects.listProcesses, { orgId, filter: query });
  }

  @Serves('getProcess')
  get(@Input() { orgId, id }: Call<'getProcess'>): Promise<api.ProcessDefinition> {
    return this.services.ask(subjects.getProcess, { orgId, id });
  }

  /** A model is the user's text, and a browser must not run what is in it. */
  @Serves('getProcessXml')
  @Header('content-type', 'application/xml; charset=utf-8')
  @Header('content-security-policy', "sandbox; default-src 'none'")
  async xml(@Input() { orgId, id }: Call<'getProcessXml'>): Promise<string> {
    const text = await this.services.ask(subjects.getProcessXml, { orgId, id });
    return text.replace(/^(<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, '$1UTF-8');
  }

  @Serves('getStatistics')
  statistics(@Input() { orgId, id }: Call<'getStatistics'>): Promise<api.Statistics> {
    return this.services.ask(subjects.getStatistics, { orgId, id });
  }
}
