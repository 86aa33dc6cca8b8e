// A plug-in is one plain script, so the descriptors are repeated here. A test keeps them equal.
(globalThis.plugins ??= []).push(
  {
    type: 'bpmn.modeler.moddleExtension',
    plugin: {
      name: 'Millrace',
      prefix: 'millrace',
      uri: 'urn:millrace:bpmn',
      xml: { tagAlias: 'lowerCase' },
      types: [
        {
          name: 'RecordStart',
          isAbstract: true,
          extends: [
            'bpmn:StartEvent',
            'bpmn:ConditionalEventDefinition',
            'bpmn:TimerEventDefinition',
          ],
          properties: [
            { name: 'recordType', type: 'String', isAttr: true },
            { name: 'on', type: 'String', isAttr: true },
            { name: 'recordsTopic', type: 'String', isAttr: true },
          ],
        },
        {
          name: 'EmailWait',
          isAbstract: true,
          extends: ['bpmn:CatchEvent', 'bpmn:ReceiveTask'],
          properties: [
            { name: 'waitFor', type: 'String', isAttr: true },
            { name: 'replyTo', type: 'String', isAttr: true },
            { name: 'relatedTo', type: 'String', isAttr: true },
            { name: 'condition', type: 'String', isAttr: true },
          ],
        },
        {
          name: 'Email',
          superClass: ['Element'],
          meta: {
            allowedIn: ['bpmn:CatchEvent', 'bpmn:ReceiveTask', 'bpmn:MessageEventDefinition'],
          },
          properties: [
            { name: 'replyTo', type: 'String', isAttr: true },
            { name: 'relatedTo', type: 'String', isAttr: true },
            { name: 'condition', type: 'String', isAttr: true },
          ],
        },
      ],
    },
  },
  {
    type: 'bpmn.platform.modeler.moddleExtension',
    plugin: {
      name: 'MillraceNestedProperties',
      prefix: 'millraceNested',
      uri: 'urn:millrace:nested-properties',
      xml: { tagAlias: 'lowerCase' },
      types: [
        {
          name: 'Nested',
          isAbstract: true,
          extends: ['camunda:Property'],
          properties: [{ name: 'values', type: 'camunda:Property', isMany: true }],
        },
      ],
    },
  },
  {
    type: 'dmn.modeler.moddleExtension',
    plugin: {
      name: 'Millrace',
      prefix: 'millrace',
      uri: 'urn:millrace:bpmn',
      xml: { tagAlias: 'lowerCase' },
      types: [
        {
          name: 'NoMatch',
          isAbstract: true,
          extends: ['dmn:DecisionTable'],
          properties: [{ name: 'noMatch', type: 'String', isAttr: true }],
        },
      ],
    },
  },
);
