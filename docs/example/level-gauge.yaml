baud: 9600
framing: {start: "*", terminator: "\r"}
checksum: {type: sum8, as: hex, prefix: ";"}
parameters: {address: 1}

points:
  level: {address: 0, resolution: 0.1, units: cm}
  state: {address: 1, words: {OK: 0, LOW: 1, HIGH: 2}}
  limit: {address: 10, resolution: 0.1, max: 999.9, units: cm}

polls:
  - every: 500ms
    send: "*{address:dec02}L"
    expect: "*{address:dec02} {level:dec} {state:word}"

writes:
  - send: "*{address:dec02}H{limit:dec05.1}"
    expect: "*{address:dec02} DONE"

errors:
  - {frame: "*{address:dec02} ERR", means: a fault}

examples:
  - {send: "*01L;D7", receive: "*01 123.4 OK;5D", values: {level: 123.4, state: 0}}
