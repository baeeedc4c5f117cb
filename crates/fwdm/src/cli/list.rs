//! A flag's list of numbers.

pub const LONGEST_LIST: usize = 1_000_000;
const MOST_LOADS: usize = 10_000;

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

#[derive(Clone)]
pub struct Decimals(pub Vec<f64>);

/// Like [`list`], with decimals. Each range needs its step.
pub fn loads(text: &str) -> Result<Decimals, &'static str> {
    let items: Option<Vec<_>> =
        text.split(',').map(|item| decimals(item, None, MOST_LOADS)).collect();
    Ok(Decimals(
        items.ok_or("expected numbers above 0, such as 200, 150,200 or 150-250/25")?.concat(),
    ))
}

/// Like [`list`], with decimals.
pub fn rates(text: &str) -> Result<Decimals, String> {
    let mut all = Vec::new();
    for item in text.split(',') {
        all.extend(decimals(item, Some("1"), LONGEST_LIST - all.len()).ok_or_else(|| {
            format!("expected at most {LONGEST_LIST} numbers above 0, such as 12.5,100,400 or 100-1200/100")
        })?);
    }
    Ok(Decimals(all))
}

/// A number, or a range of at most `most` numbers.
fn decimals(item: &str, usual_step: Option<&str>, most: usize) -> Option<Vec<f64>> {
    let number = |text: &str| text.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n > 0.0);
    if let Some(number) = number(item) {
        return (most > 0).then(|| vec![number]);
    }
    let (range, step) = item.split_once('/').or(usual_step.map(|step| (item, step)))?;
    let (first, last) = range.split_once('-').or(usual_step.map(|_| (range, range)))?;
    let (first, last, step) = (number(first)?, number(last)?, number(step)?);
    let steps = Some((last - first) / step + 1e-9).filter(|n| (0.0..most as f64).contains(n))?;
    // 0.1 + 2 * 0.1 is to be 0.3.
    (0..=steps as u32).map(|n| number(&format!("{:.11e}", first + f64::from(n) * step))).collect()
}

/// Decimals or fractions, with commas between them.
pub fn shares(text: &str) -> Result<Decimals, &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let share = |item: &str| {
        let (part, whole) = item.split_once('/').unwrap_or((item, "1"));
        Some(number(part)? / number(whole)?).filter(|share| share.is_finite() && *share >= 0.0)
    };
    let shares: Option<_> = text.split(',').map(share).collect();
    Ok(Decimals(
        shares.ok_or("expected numbers of 0 or more, such as 5,3,2 or 0.5,0.3,0.2 or 1/3,2/3")?,
    ))
}
