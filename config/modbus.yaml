# Modbus slaves of every kind. Try it without them:
#   regbridge run --simulate config/modbus.yaml
modbus:
  listen: 127.0.0.1:1502          # 0.0.0.0:502 lets a PLC in

ports:
  bus: {serial: /dev/ttyS1, baud: 19200, format: 8E1, rs485: true}
  server: {tcp: 192.0.2.7:4001, baud: 9600}   # a serial device server
  lan: {tcp: 192.0.2.8:502}                   # a Modbus-TCP device

devices:
  # Requests to units 10 to 20 go to the slaves with those addresses, and unit 0 to all of them.
  meters: {adapter: modbus, port: bus, units: 10-20, broadcast: true, timeout: 300ms}

  # Unit 30 is slave 1 behind the device server. Its counters clear when they are read.
  counter: {adapter: modbus, port: server, unit: 30, address: 1, share_reads: false}

  inverter: {adapter: modbus, port: lan, unit: 31, address: 255, framing: tcp, cache: 500ms}

  # With `points` the gateway polls by itself, and masters are answered from its image at once.
  boiler:
    adapter: modbus
    port: bus
    unit: 40
    address: 5
    interval: 1s
    max_gap: 4                    # it does not mind reads of unused addresses
    points:
      - {name: temperature, table: input, address: 0, type: i16, scale: 0.1, units: °C}
      - {name: energy, table: input, address: 2, type: u32, word_order: CDAB, units: Wh}
      - {name: setpoint, address: 0, at: 10, scale: 0.1, units: °C, access: read-write}
      - {name: burner, table: coil, address: 0, interval: 200ms}
