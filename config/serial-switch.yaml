# A Cleverthings SSW3216-USB as unit 1. Try it without the board:
#   regbridge run --simulate config/serial-switch.yaml
modbus:
  listen: 127.0.0.1:1502          # 0.0.0.0:502 lets a PLC in

ports:
  usb:
    # A name from /dev/serial/by-id stays the same when the board is plugged in elsewhere.
    serial: /dev/serial/by-id/usb-1a86_USB2.0-Serial-if00-port0

devices:
  relays:
    adapter: serial-switch
    port: usb
    unit: 1
    analog_interval: 500ms        # reading all 16 inputs keeps the board busy for 0.25 s
    reference_mv: 5000            # the voltage that reads as 1023
    restore: true                 # outputs are set again after the board has restarted
