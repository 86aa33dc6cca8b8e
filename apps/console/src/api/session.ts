import type { Answer, Client } from '@millrace/client';
import { createContext, useContext } from 'react';

export type Identity = Answer<'getIdentity'>;
export type Role = Identity['role'];

export interface Session {
  client: Client;
  org: string;
  identity: Identity;
  /** Absent where the server needs no key. */
  signOut?: () => void;
}

const ROLES: Role[] = ['viewer', 'worker', 'operator', 'admin'];

export const SessionContext = createContext<Session | undefined>(undefined);

/** The org's time in milliseconds. In a sandbox it is not the browser's. */
export const NowContext = createContext(0);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('A page was rendered outside a session');
  return session;
}

/** Why the key lacks the needed role, or undefined if it has that role. */
export function useRoleRefusal(needed: Role): string | undefined {
  const { role } = useSession().identity;
  if (ROLES.indexOf(role) >= ROLES.indexOf(needed)) return undefined;
  return `This needs the role ${needed}, and your key has the role ${role}.`;
}
