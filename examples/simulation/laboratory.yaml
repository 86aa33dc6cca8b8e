# From this folder: npx millrace simulate laboratory.bpmn --sim laboratory.yaml --runs 10 --out out
seed: 1
timeZone: Europe/Berlin

timetables:
  days: Mon-Sun 06:00-22:00

resources:
  Technician: { quantity: 2, cost: 38/h }
  Analyser: { quantity: 1, cost: 90/h }
  Physician: { quantity: 1, cost: 95/h, timetable: days }

processes:
  laboratory:
    instances: 1000
    start: 2030-01-07T08:00
    arrival: exponential(12) min
    data:
      urgency: choice(high=15, normal=85)
    elements:
      register:
        duration: triangular(2, 3, 8) min
        resources: Technician
      rapidTest:
        duration: normal(20, 4) min
        resources: Technician
        priority: 1
      analyse:
        setUp: 10 min
        duration: uniform(15, 25) min
        resources: [Analyser, Technician]
      review:
        duration: erlang(3, 4) min
        resources: Physician
        events:
          question: { probability: 0.1, after: 1 min }
      answer:
        duration: exponential(3) min
        resources: Physician
      send:
        duration: 5 s
