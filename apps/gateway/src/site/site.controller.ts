import { Bus } from '@millrace/bus';
import { refuse } from '@millrace/contracts';
import { findGatewayReadiness, Telemetry } from '@millrace/platform';
import { Controller, Get, Header, Query } from '@nestjs/common';
import { GatewaySettings } from '../gateway-settings';
import { Requires } from '../http/role-guard';
import { Refused } from '../operations/refusals';
import { DOCS_PAGE } from './docs-page';
import { describeApi } from './openapi';

/** The routes outside the API: health, metrics, and the API's description. */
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

  /**
   * Stuck background work does not take a gateway out of its load balancer: all gateways would
   * leave at once, although they can still serve. A monitor adds `?strict` to get a 503 for it.
   */
  @Get('/health/ready')
  async ready(@Query('strict') strict?: string): Promise<object> {
    const { canServe, problems } = await findGatewayReadiness(this.bus);
    if (problems.length === 0) return { status: 'ready' };
    if (canServe && strict === undefined) return { status: 'degraded', problems };
    throw new Refused(refuse('unavailable', 'NOT_READY', problems.join(' ')));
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
