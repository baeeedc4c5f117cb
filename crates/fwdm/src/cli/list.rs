//! A flag's list of whole numbers.

pub const LONGEST_LIST: usize = 1_000_000;

#[derive(Clone)]
pub struct List(pub Vec<u32>);

/// Numbers and ranges, with commas between them. A range is `FIRST-LAST` or `FIRST-LAST/STEP`.
pub fn list(text: &str) -> Result<List, String> {
    let item = |item: &str| {
        let number = |text: &str| text.trim().parse::<u32>().ok().filter(|&number| number > 0);
        let (range, step) = item.split_once('/').unwrap_or((item, "1"));
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let range = Some(number(first)?..=number(last)?).filter(|range| !range.is_empty());
        Some(range?.step_by(number(step)? as usize))
    };
    let items: Option<Vec<_>> = text.split(',').map(item).collect();
    let items = items.ok_or("expected whole numbers above 0, such as 1-32, 3,7 or 100-1200/100")?;
    let numbers: Vec<u32> = items.into_iter().flatten().take(LONGEST_LIST + 1).collect();
    match numbers.len() > LONGEST_LIST {
        true => Err(format!("a list has at most {LONGEST_LIST} numbers")),
        false => Ok(List(numbers)),
    }
}
