//! A medical department: activities, pools, and a room that is carried from one activity to the next.
//!
//! ```text
//! NewCase ──▶ WalkToRoom (nurse, room) ══room══▶ Examination (doctor, room)
//! ```

use oes_core::prelude::*;

/// The parameters of [`MedicalDepartment`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct DepartmentParams {
    /// The time between two cases.
    #[oes(default = "exp(rate=0.3)")]
    pub interarrival: Dist,
    /// The time that the walk to a room takes.
    #[oes(default = "uniform(0.5, 2.5)")]
    pub walk_time: Dist,
    /// The time that an examination takes.
    #[oes(default = "uniform(5, 10)")]
    pub examination_time: Dist,
    /// The number of nurses.
    #[oes(default = 2)]
    pub nurses: u16,
    /// The number of doctors.
    #[oes(default = 3)]
    pub doctors: u16,
    /// The number of rooms.
    #[oes(default = 3)]
    pub rooms: u32,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = DepartmentParams, objects(Nurse, Doctor), events(NewCase), activities(WalkToRoom, Examination))]
pub struct MedicalDepartment;

#[derive(Object, Clone, Serialize, Deserialize)]
struct Nurse;

#[derive(Object, Clone, Serialize, Deserialize)]
struct Doctor;

struct Room;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(every = interarrival, then = WalkToRoom)]
struct NewCase;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Nurse, Room), duration = walk_time, then = Examination, carry(Room))]
struct WalkToRoom;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Doctor, Room), duration = examination_time)]
struct Examination;

impl Setup for MedicalDepartment {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let DepartmentParams { nurses, doctors, rooms, .. } = *init.params();
        init.individuals("nurses", vec![Nurse; nurses.into()]);
        init.individuals("doctors", vec![Doctor; doctors.into()]);
        init.pool::<Room>("rooms", rooms);
        init.schedule(NewCase.at(1));
        init.end_at(1000)?;
        Ok(Self)
    }
}
