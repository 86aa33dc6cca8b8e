/** The names under which the engine tells an expression about its instance. */
export const OF_INSTANCE = {
  id: 'execution.processInstanceId',
  businessKey: 'execution.businessKey',
  targetId: 'execution.targetId',
};
