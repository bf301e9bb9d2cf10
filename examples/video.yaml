# A regional operator's video service, ready to copy. docs/formats.md describes every key.
#   python -m vnfr_bench task=solve instance=examples/video.yaml scheme=segment map=plan.png
# Units are yours to choose. Here: Mbit/s, milliseconds, and euros a month. The figures are made up.
format: 1
name: video

# slots: how many new instances fit. opening_cost is paid once by a site that gets its first
# instance; a site that already runs one, or is marked open, is free. lon and lat serve the map.
nodes:
  - {id: Paris,      slots: 2, opening_cost: 900, lon: 2.35,  lat: 48.86}
  - {id: Lille,      slots: 1, opening_cost: 400, lon: 3.06,  lat: 50.63}
  - {id: Strasbourg, slots: 2, opening_cost: 450, lon: 7.75,  lat: 48.57}
  - {id: Dijon,      slots: 2, opening_cost: 350, lon: 5.04,  lat: 47.32}
  - {id: Lyon,       slots: 2, opening_cost: 600, lon: 4.84,  lat: 45.76}
  - {id: Marseille,  slots: 1, opening_cost: 500, lon: 5.37,  lat: 43.30}
  - {id: Toulouse,   slots: 3, opening_cost: 400, lon: 1.44,  lat: 43.60}
  - {id: Bordeaux,   slots: 2, opening_cost: 450, lon: -0.58, lat: 44.84, open: true}
  - {id: Nantes,     slots: 0, opening_cost: 0,   lon: -1.55, lat: 47.22} # a router only

# Each link runs both ways; use `arcs` for one direction. bandwidth is what is left for backup
# traffic, and unit_cost is the price of one Mbit/s of it.
links:
  - {from: Paris,      to: Lille,      latency: 1.0, bandwidth: 2000, unit_cost: 0.1}
  - {from: Paris,      to: Dijon,      latency: 1.3, bandwidth: 2000, unit_cost: 0.1}
  - {from: Paris,      to: Strasbourg, latency: 2.0, bandwidth: 1000, unit_cost: 0.2}
  - {from: Paris,      to: Nantes,     latency: 1.7, bandwidth: 2000, unit_cost: 0.2}
  - {from: Paris,      to: Bordeaux,   latency: 2.5, bandwidth: 2000, unit_cost: 0.3}
  - {from: Lille,      to: Strasbourg, latency: 2.0, bandwidth: 1000, unit_cost: 0.2}
  - {from: Strasbourg, to: Dijon,      latency: 1.2, bandwidth: 1000, unit_cost: 0.1}
  - {from: Strasbourg, to: Lyon,       latency: 1.9, bandwidth: 1000, unit_cost: 0.2}
  - {from: Dijon,      to: Lyon,       latency: 0.9, bandwidth: 2000, unit_cost: 0.1}
  - {from: Lyon,       to: Marseille,  latency: 1.4, bandwidth: 2000, unit_cost: 0.1}
  - {from: Lyon,       to: Toulouse,   latency: 1.8, bandwidth: 1000, unit_cost: 0.2}
  - {from: Marseille,  to: Toulouse,   latency: 1.6, bandwidth: 2000, unit_cost: 0.2}
  - {from: Toulouse,   to: Bordeaux,   latency: 1.1, bandwidth: 2000, unit_cost: 0.1}
  - {from: Bordeaux,   to: Nantes,     latency: 1.4, bandwidth: 1000, unit_cost: 0.1}

# max_rate is what one instance can process. install_cost is one number, or one for each site.
functions:
  - {id: steering_proxy, max_rate: 2000, install_cost: 80}
  - {id: dpi_controller, max_rate: 1000, install_cost: 150}
  - {id: optimizer,      max_rate: 800,  install_cost: 300}

# What runs today, where chains share instances. Capacity that they leave unused can take backups.
deployed:
  - {node: Paris,    type: steering_proxy, count: 1}
  - {node: Dijon,    type: dpi_controller, count: 1}
  - {node: Lyon,     type: optimizer,      count: 1}
  - {node: Bordeaux, type: dpi_controller, count: 1}
  - {node: Toulouse, type: optimizer,      count: 1}

# Today's traffic. Each function gets a backup host, and a route from the function before it to the
# one after it, which may take max_latency at most.
chains:
  - id: video-south # the chain of the paper's Figure 1
    rate: 300
    path: [Lille, Paris, Dijon, Lyon, Marseille]
    functions:
      - {type: steering_proxy, node: Paris, max_latency: 10}
      - {type: dpi_controller, node: Dijon, max_latency: 10}
      - {type: optimizer,      node: Lyon,  max_latency: 15}
  - id: video-lyon
    rate: 200
    path: [Nantes, Paris, Dijon, Lyon]
    functions:
      - {type: steering_proxy, node: Paris, max_latency: 10}
      - {type: dpi_controller, node: Dijon, max_latency: 10}
      - {type: optimizer,      node: Lyon,  max_latency: 10}
  - id: video-southwest
    rate: 150
    path: [Strasbourg, Paris, Bordeaux, Toulouse, Marseille]
    functions:
      - {type: steering_proxy, node: Paris,    max_latency: 10}
      - {type: dpi_controller, node: Bordeaux, max_latency: 10}
      - {type: optimizer,      node: Toulouse, max_latency: 15}
