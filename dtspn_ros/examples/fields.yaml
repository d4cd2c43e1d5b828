# Fields, ponds and masts to overfly from an airstrip. Metres east and north.
turning_radius: 40
start: {x: 0, y: 0, yaw: 0}
regions:
  - {id: barley, polygon: [[220, -90], [400, -130], [430, 10], [260, 40]]}
  - {id: wheat, polygon: [[370, -40], [560, -80], [590, 70], [410, 90]]}
  - {id: pond, center: [760, 60], radius: 55}
  - id: orchard
    polygon: [[800, 240], [1010, 220], [1030, 440], [950, 450], [940, 310], [810, 320]]
  - {id: mast, center: [700, 400], radius: 30}
  - id: wood
    polygon: [[720, 560], [950, 540], [980, 740], [850, 800], [710, 730]]
    holes: [[[790, 620], [890, 620], [890, 700], [790, 700]]]
  - {id: reservoir, center: [520, 700], radius: 95}
  - {id: dam, center: [420, 610], radius: 65}
  - {id: quarry, polygon: [[400, 260], [520, 230], [540, 350], [450, 400]]}
  - {id: paddock, polygon: [[90, 620], [250, 660], [220, 800], [60, 770]]}
  - {id: barn, center: [210, 420], radius: 35}
  - {id: marsh, polygon: [[-170, 330], [-20, 280], [30, 430], [-60, 420], [-110, 520]]}
