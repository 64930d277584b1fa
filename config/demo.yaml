# What `regbridge demo` runs, with a simulator behind every port. It prints the lines marked #>.
#
#> regbridge is running with simulated devices. Ctrl+C stops it. In another terminal, try:
version: 1

modbus:
  listen: 127.0.0.1:1502
http:
  listen: 127.0.0.1:9502

ports:
  usb: {serial: /dev/ttyUSB0}
  bus: {serial: /dev/ttyUSB1, baud: 9600, format: 8N1}

devices:
  #>
  #> Serial Switch (unit 1): switch output 0 on, read back outputs 0 to 3, read the analog inputs
  #>   mbpoll -p 1502 -a 1 -0 -1 -q -t 0 -r 0 127.0.0.1 1
  #>   mbpoll -p 1502 -a 1 -0 -1 -q -t 0 -r 100 -c 4 127.0.0.1
  #>   mbpoll -p 1502 -a 1 -0 -1 -q -t 3 -r 0 -c 16 127.0.0.1
  relays: {adapter: serial-switch, port: usb, unit: 1}

  #>
  #> A Modbus RTU slave (unit 10), forwarded: write two registers and read them
  #>   mbpoll -p 1502 -a 10 -0 -1 -q -t 4 -r 0 127.0.0.1 123 456
  #>   mbpoll -p 1502 -a 10 -0 -1 -q -t 4 -r 0 -c 2 127.0.0.1
  meter: {adapter: modbus, port: bus, unit: 10}

#>
#> The gateway (unit 255): which of units 1 to 10 are online
#>   mbpoll -p 1502 -a 255 -0 -1 -q -t 0 -r 1 -c 10 127.0.0.1
#>
#> What a simulated device shows, and the metrics
#>   curl -s http://127.0.0.1:9502/api/simulators/relays
#>   curl -s http://127.0.0.1:9502/metrics
#>
