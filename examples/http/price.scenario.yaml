name: a price is kept, and status 404 means that the article is not for sale
resources: [price.bpmn]
steps:
  - { start: price, variables: { catalogue: 'https://example.com', article: teapot } }
  - { complete: look_up, variables: { response: { status: 200, body: { price: 18.5 } } } }
  - expect: { state: completed, variables: { price: 18.5 } }

  - { start: price, variables: { catalogue: 'https://example.com', article: moon } }
  - { throwError: look_up, code: '404' }
  - expect: { state: completed, passed: { not_for_sale: 1 } }
