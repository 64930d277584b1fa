# A barcode scanner, or anything else that sends lines ended by CR, LF or both. Each is an event.
baud: 9600
framing: {terminator: newline}
events:
  line:
    address: 0
    description: Lines
    fields: {text: {type: text, count: 240}}
unasked:
  - {frame: "{text}", event: line}
examples:
  - {receive: "4006381333931", values: {text: "4006381333931"}}
