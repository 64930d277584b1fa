# The container's configuration. Which of these ports are published is up to compose.yaml.
modbus:
  listen: 0.0.0.0:1502
http:
  listen: 0.0.0.0:9502

state: /var/lib/regbridge/state.db

ports:
  bus: {serial: /dev/ttyUSB0, baud: 9600, format: 8N1}

devices:
  slaves: {adapter: modbus, port: bus, units: 1-247}
