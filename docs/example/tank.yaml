modbus:
  listen: 127.0.0.1:1502
ports:
  bus: {serial: /dev/ttyUSB0}
devices:
  tank: {adapter: custom, protocol: level-gauge.yaml, port: bus, unit: 1, address: 7}
