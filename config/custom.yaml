# Devices whose protocols are described in YAML, and a layout. Try it without them:
#   regbridge run --simulate config/custom.yaml
modbus:
  listen: 127.0.0.1:1502          # 0.0.0.0:502 lets a PLC in

ports:
  a: {serial: /dev/ttyUSB0}
  b: {serial: /dev/ttyUSB1}
  c: {serial: /dev/ttyUSB2}
  d: {serial: /dev/ttyUSB3}
  e: {serial: /dev/ttyUSB4}
  bus: {serial: /dev/ttyUSB5}

devices:
  air: {adapter: custom, protocol: mh-z19, port: a, unit: 1}
  dust: {adapter: custom, protocol: pms5003, port: b, unit: 2}
  scale: {adapter: custom, protocol: mt-sics, port: c, unit: 3}
  mast: {adapter: custom, protocol: nmea0183, port: d, unit: 4}
  scanner: {adapter: custom, protocol: line-scanner, port: e, unit: 5}
  inputs: {adapter: custom, protocol: dcon, port: bus, units: 6-7, address: 0x21}

layouts:
  cell:                           # one read of unit 100 gives all of these
    unit: 100
    word_order: CDAB
    points:
      - {address: 0, from: air.co2, fallback: 0}
      - {address: 1, from: air.status.online}
      - {address: 2, from: scale.weight}
      - {address: 4, from: inputs.7.analog, first: 2, type: i16, scale: 0.001, lossy: true}
      - {address: 10, from: scale.tare.trigger}
