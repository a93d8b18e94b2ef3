# A synthetic windIO plant: two types, an exclusion, and a table of speeds.
name: Two types
site:
  boundaries:
    polygons:
      - x: [-200, 1400, 1400, -200]
        y: [-200, -200, 900, 900]
  exclusions:
    circle: {center: {x: 300, y: 600}, radius: 100}
  energy_resource:
    wind_resource:
      wind_direction: [270, 0, 90, 180]
      wind_speed: [7, 10]
      probability:
        dims: [wind_speed, wind_direction]
        data:
          - [0.3, 0.1, 0.0, 0.1]
          - [0.2, 0.1, 0.0, 0.2]
      turbulence_intensity: {data: 0.08, dims: []}
wind_farm:
  layouts:
    - coordinates: {x: [0, 600], y: [0, 0]}
      turbine_types: [0, 1]
      turbine_identifiers: [West, East]
  turbine_types:
    0:
      name: Tabled
      hub_height: 80
      rotor_diameter: 80
      performance:
        power_curve: {power_wind_speeds: [4, 12, 25], power_values: [0, 2e6, 2e6]}
        Ct_curve: {Ct_wind_speeds: [4, 11, 25], Ct_values: [0.75, 0.75, 0.1]}
    1:
      name: Cubic
      hub_height: 80
      rotor_diameter: 100
      performance:
        rated_power: 3e6
        cutin_wind_speed: 3
        rated_wind_speed: 11
        cutout_wind_speed: 25
        Ct_curve: {Ct_wind_speeds: [3, 25], Ct_values: [0.8, 0.2]}
attributes:
  analysis:
    wind_deficit_model:
      name: Jensen
      wake_expansion_coefficient: {k_a: 0.01, k_b: 0.5}
