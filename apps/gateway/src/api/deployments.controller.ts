import { Bus } from '@millrace/bus';
import { type api, subjects } from '@millrace/contracts';
import { Controller, Header } from '@nestjs/common';
import { type Call, Input, Serves } from '../http/call';
import { unwrap } from '../http/problems';
import { decodeFiles, resourceFromText } from '../http/resources';

@Controller()
export class DeploymentsController {
  constructor(private readonly bus: Bus) {}

  @Serves('deploy')
  async deploy(@Input() { caller, body, files }: Call<'deploy'>): Promise<api.Deployment> {
    const resources = files ? unwrap(decodeFiles(files)) : body.resources.map(resourceFromText);
    return unwrap(await this.bus.call(subjects.deploy, { caller, resources }));
  }

  @Serves('listProcesses')
  async list(
    @Input() { orgId, query }: Call<'listProcesses'>,
  ): Promise<api.List<api.ProcessDefinition>> {
    return unwrap(await this.bus.call(subjects.listProcesses, { orgId, filter: query }));
  }

  @Serves('getProcess')
  async get(@Input() { orgId, id }: Call<'getProcess'>): Promise<api.ProcessDefinition> {
    return unwrap(await this.bus.call(subjects.getProcess, { orgId, id }));
  }

  /** A model is the user's text, and a browser must not run what is in it. */
  @Serves('getProcessXml')
  @Header('content-type', 'application/xml; charset=utf-8')
  @Header('content-security-policy', "sandbox; default-src 'none'")
  async xml(@Input() { orgId, id }: Call<'getProcessXml'>): Promise<string> {
    const text = unwrap(await this.bus.call(subjects.getProcessXml, { orgId, id }));
    return text.replace(/^(<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, '$1UTF-8');
  }

  @Serves('getStatistics')
  async statistics(@Input() { orgId, id }: Call<'getStatistics'>): Promise<api.Statistics> {
    return unwrap(await this.bus.call(subjects.getStatistics, { orgId, id }));
  }
}
