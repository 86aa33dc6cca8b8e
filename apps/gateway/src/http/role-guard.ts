import type { api } from '@millrace/contracts';
import { type CanActivate, type ExecutionContext, Injectable, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { isPublicRoute } from './admission';

const ROLE = Symbol('role');

/** The lowest role that may use a controller's route. Without it, only the admin key may. */
export function Requires(role: api.Route['role']): MethodDecorator {
  return SetMetadata(ROLE, role);
}

/**
 * Protects the routes that call no operation, such as /metrics. An operation checks the role itself,
 * so on other routes this only refuses a request before its body is parsed.
 */
@Injectable()
export class RoleGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    if (!isPublicRoute(request)) {
      request.active.authorize(this.reflector.get(ROLE, context.getHandler()) ?? 'root');
    }
    return true;
  }
}
