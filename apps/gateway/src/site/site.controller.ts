import { Bus } from '@millrace/bus';
import { refuse, subjects } from '@millrace/contracts';
import { Telemetry } from '@millrace/service';
import { Controller, Get, Header } from '@nestjs/common';
import { GatewaySettings } from '../gateway-settings';
import { Requires } from '../http/call';
import { Refused } from '../http/problems';
import { describeApi } from './openapi';

const DOCS_PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <title>Millrace API</title>
  <link rel="stylesheet" href="swagger-ui/swagger-ui.css" />
  <div id="api"></div>
  <script src="swagger-ui/swagger-ui-bundle.js"></script>
  <script>SwaggerUIBundle({ url: 'openapi.json', dom_id: '#api', validatorUrl: null });</script>
</html>`;

/** What lies outside the API: health, metrics, and the API's description. */
@Controller()
export class SiteController {
  private description?: object;

  constructor(
    private readonly bus: Bus,
    private readonly telemetry: Telemetry,
    private readonly settings: GatewaySettings,
  ) {}

  @Get('/health/live')
  live(): object {
    return { status: 'live' };
  }

  /** One answer from the instances service shows that both the bus and the database are there. */
  @Get('/health/ready')
  async ready(): Promise<object> {
    const canAsk = this.bus.wire.isConnected && this.bus.replicas.of('instances').length > 0;
    if (canAsk && (await this.bus.call(subjects.ping, {})).ok) return { status: 'ready' };
    throw new Refused(
      refuse('unavailable', 'NOT_READY', 'The bus, the instances service or the database is away.'),
    );
  }

  @Get('/metrics')
  @Requires('viewer')
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  metrics(): Promise<string> {
    return this.telemetry.registry.metrics();
  }

  @Get('/openapi.json')
  @Requires('viewer')
  openApi(): object {
    return (this.description ??= describeApi(this.settings.version));
  }

  @Get('/docs')
  @Requires('viewer')
  @Header('content-type', 'text/html; charset=utf-8')
  docs(): string {
    return DOCS_PAGE;
  }
}
