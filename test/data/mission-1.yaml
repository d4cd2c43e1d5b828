turning_radius: 40
origin: {latitude_deg: 47, longitude_deg: 8}
start: {x: 0, y: 0, yaw: 1.57}
closed: true
regions:
  - {id: field, polygon: [[100, 0], [300, 0], [200, 150]], holes: []}
  - {id: buoy, center: [500, 400], radius: 60}
