name: an order is shipped, recalled or left to expire
resources: [order.bpmn, shipping.dmn]
steps:
  - { start: order, variables: { total: 120 } }
  - complete: reserve_stock
  - complete: charge_card
  - complete: ship_parcel
  - expect: { state: completed, variables: { shipping: insured parcel } }

  - { start: order, variables: { total: 20, express: true } }
  - signal: Recall
  - expect: { waitingAt: [call_customer], variables: { shipping: courier } }

  - start: order
  - complete: reserve_stock
  - advance: P3D
  - complete: release_stock
  - expect: { state: completed, passed: { order_expired: 1, ship_parcel: 0 } }
